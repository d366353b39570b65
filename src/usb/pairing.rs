//! Pairs submits with their completions.

use super::sink::Emitter;
use super::urb::{Pipe, Stage, Urb};
use super::{DeviceAddress, Endpoint, Flow, Head, Sink, Stamp, Status, Tag, TransferKind};

/// Hosts have a handful of requests in flight. Past this, the oldest counts as unanswered.
const MAX_IN_FLIGHT: usize = 256;

struct PendingRequest {
    id: u64,
    head: Head,
    /// Set once the payload has been delivered, and only the status is missing.
    delivered: Option<Tag>,
}

/// What a packet does when that takes no search among the requests in flight.
#[derive(Clone, Copy)]
pub(super) enum SimpleStep {
    /// An interrupt read begins. It says everything in its completion.
    Poll,
    Report(Status),
    Submit,
    /// The last request ends, and its payload has been delivered.
    Conclude(Tag, Status),
}

#[derive(Default)]
pub(super) struct Pairing {
    in_flight: Vec<PendingRequest>,
}

impl Pairing {
    #[inline(always)]
    pub fn push(
        &mut self,
        urb: &Urb<'_>,
        kind: TransferKind,
        stamp: Stamp,
        emitter: &mut Emitter<'_, impl Sink>,
    ) {
        match self.simple_step(urb, kind) {
            Some(step) => self.take(step, urb, kind, stamp, emitter),
            None => self.pair(urb, kind, stamp, emitter),
        }
    }

    /// Nearly always, a request finds nothing in flight and its completion finds it alone.
    #[inline(always)]
    pub fn simple_step(&self, urb: &Urb<'_>, kind: TransferKind) -> Option<SimpleStep> {
        let is_read = kind == TransferKind::Interrupt && urb.endpoint.flow() == Flow::In;
        match urb.stage {
            Stage::Complete(status) if is_read => Some(SimpleStep::Report(status)),
            _ if is_read => Some(SimpleStep::Poll),
            Stage::Submit => self.in_flight.is_empty().then_some(SimpleStep::Submit),
            Stage::Complete(status) => {
                let last = self.in_flight.last().filter(|last| last.is(urb.id, urb.address))?;
                Some(SimpleStep::Conclude(last.delivered?, status))
            }
            Stage::Data => None,
        }
    }

    #[inline(always)]
    pub fn take(
        &mut self,
        step: SimpleStep,
        urb: &Urb<'_>,
        kind: TransferKind,
        stamp: Stamp,
        emitter: &mut Emitter<'_, impl Sink>,
    ) {
        match step {
            SimpleStep::Poll => {}
            SimpleStep::Report(status) => {
                emitter.deliver_inlined(&Head { status: Some(status), ..head(urb, kind, stamp) }, urb.data);
            }
            SimpleStep::Submit => self.submit(urb, kind, stamp, emitter),
            SimpleStep::Conclude(tag, status) => {
                if let [earlier @ .., last] = &self.in_flight[..] {
                    emitter.conclude(tag, &last.head, status, stamp);
                    self.in_flight.truncate(earlier.len());
                }
            }
        }
    }

    fn pair(
        &mut self,
        urb: &Urb<'_>,
        kind: TransferKind,
        stamp: Stamp,
        emitter: &mut Emitter<'_, impl Sink>,
    ) {
        let (id, address) = (urb.id, urb.address);
        let place = self.in_flight.iter().rposition(|request| request.is(id, address));
        let earlier = place.map(|place| self.in_flight.remove(place));
        if self.in_flight.len() == MAX_IN_FLIGHT {
            self.in_flight.remove(0).abandon(emitter);
        }
        match (urb.stage, earlier) {
            (Stage::Submit, earlier) => {
                earlier.into_iter().for_each(|unanswered| unanswered.abandon(emitter));
                self.submit(urb, kind, stamp, emitter);
            }
            (Stage::Complete(status), Some(PendingRequest { delivered: Some(tag), head, .. })) => {
                emitter.conclude(tag, &head, status, stamp);
            }
            (Stage::Complete(status), earlier) => {
                let head = with_payload(earlier.as_ref(), urb, kind, stamp);
                emitter.deliver(&Head { status: Some(status), ..head }, urb.data);
            }
            (Stage::Data, Some(request @ PendingRequest { delivered: Some(_), .. })) => {
                self.in_flight.push(request)
            }
            (Stage::Data, earlier) => {
                let head = with_payload(earlier.as_ref(), urb, kind, stamp);
                let delivered = Some(emitter.deliver(&head, urb.data));
                self.in_flight.push(PendingRequest { id: urb.id, head, delivered });
            }
        }
    }

    pub fn finish(&mut self, emitter: &mut Emitter<'_, impl Sink>) {
        self.in_flight.drain(..).for_each(|request| request.abandon(emitter));
    }

    #[inline(always)]
    fn submit(
        &mut self,
        urb: &Urb<'_>,
        kind: TransferKind,
        stamp: Stamp,
        emitter: &mut Emitter<'_, impl Sink>,
    ) {
        let mut head = head(urb, kind, stamp);
        let is_out = head.endpoint.flow() == Flow::Out;
        let expected = urb.setup.map_or(0, |setup| setup.length.into());
        let carries_payload = is_out && (urb.length > 0 || (urb.setup.is_some() && expected == 0));
        head.length = match (is_out, carries_payload) {
            (false, _) => 0,
            (true, false) => expected,
            (true, true) => urb.length,
        };
        self.in_flight.push(PendingRequest { id: urb.id, head, delivered: None });
        if let Some(request) = self.in_flight.last_mut().filter(|_| carries_payload) {
            request.delivered = Some(emitter.deliver_inlined(&request.head, urb.data));
        }
    }
}

impl PendingRequest {
    #[inline]
    fn is(&self, id: u64, address: DeviceAddress) -> bool {
        self.id == id && self.head.address == address
    }

    #[cold]
    fn abandon(self, emitter: &mut Emitter<'_, impl Sink>) {
        match self.delivered {
            Some(tag) => emitter.conclude(tag, &self.head, Status::Unknown, self.head.stamp),
            None => _ = emitter.deliver(&Head { status: Some(Status::Unknown), ..self.head }, &[]),
        }
    }
}

#[inline]
fn head(urb: &Urb<'_>, kind: TransferKind, stamp: Stamp) -> Head {
    Head {
        stamp,
        first_frame: stamp.frame,
        last_frame: stamp.frame,
        address: urb.address,
        // Converters and older USBPcap versions get a control endpoint's direction bit wrong.
        endpoint: urb.setup.map_or(urb.endpoint, |setup| Endpoint::new(urb.endpoint.number(), setup.flow())),
        kind,
        is_labelled_bulk: urb.pipe == Pipe::Stream,
        setup: urb.setup,
        length: urb.length,
        status: None,
    }
}

/// The head of a transfer whose payload, if the capture has it, is in this later step.
#[inline]
fn with_payload(request: Option<&PendingRequest>, urb: &Urb<'_>, kind: TransferKind, stamp: Stamp) -> Head {
    let Some(PendingRequest { head: submitted, .. }) = request else { return head(urb, kind, stamp) };
    let length = if urb.length == 0 { submitted.length } else { urb.length };
    Head { stamp, last_frame: stamp.frame, length, ..*submitted }
}
