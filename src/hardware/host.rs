//! The operating systems differ in what libusb's errors mean, and in who may take a device from its
//! driver.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum System {
    Linux,
    MacOs,
    Windows,
}

impl System {
    pub const CURRENT: Self = if cfg!(windows) {
        Self::Windows
    } else if cfg!(target_os = "macos") {
        Self::MacOs
    } else {
        Self::Linux
    };
}

/// Where denshark runs, and with what rights.
#[derive(Clone, Copy, Debug)]
pub(super) struct Host {
    pub system: System,
    pub is_root: bool,
}

impl Host {
    pub fn current() -> Self {
        #[cfg(unix)]
        let is_root = rustix::process::geteuid().is_root();
        #[cfg(not(unix))]
        let is_root = false;
        Self {
            system: System::CURRENT,
            is_root,
        }
    }

    /// Whether an interface can be taken from what libusb calls its kernel driver. On macOS libusb
    /// calls any program that has the interface so, and only the system's own driver gives way.
    pub fn can_detach_driver(self, has_system_driver: bool) -> bool {
        match self.system {
            System::Linux => true,
            System::MacOs => self.is_root && has_system_driver,
            System::Windows => false,
        }
    }
}
