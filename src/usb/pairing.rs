//! Pairs submits with their completions.

use super::sink::Emitter;
use super::urb::{Pipe, Stage, Urb};
use super::{DeviceAddress, Direction, Endpoint, Head, Sink, Stamp, Status, Tag, TransferKind};

/// Hosts have only a few requests in flight. Above this limit, the oldest counts as unanswered.
const MAX_IN_FLIGHT: usize = 256;

struct PendingRequest {
    id: u64,
    head: Head,
    /// Set once the payload has been delivered, and only the status is missing.
    delivered: Option<Tag>,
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
        if kind == TransferKind::Interrupt && urb.endpoint.direction() == Direction::Input {
            // An interrupt read's completion has all the information, so its submit is not kept.
            if let Stage::Complete(status) = urb.stage {
                emitter.deliver_inlined(&Head { status: Some(status), ..head(urb, kind, stamp) }, urb.data);
            }
            return;
        }
        let place = self.in_flight.iter().rposition(|request| request.is(urb.id, urb.address));
        let delivered = place.and_then(|place| Some((place, self.in_flight[place].delivered?)));
        match (urb.stage, delivered) {
            (Stage::Submit, _) => {
                self.make_room(place, emitter);
                self.submit(urb, kind, stamp, emitter);
            }
            (Stage::Complete(status), Some((place, tag))) => {
                emitter.conclude(tag, &self.in_flight[place].head, status, stamp);
                self.forget(place);
            }
            (Stage::Complete(status), None) => {
                let head = with_payload(place.map(|place| self.in_flight.remove(place)), urb, kind, stamp);
                emitter.deliver(&Head { status: Some(status), ..head }, urb.data);
            }
            (Stage::Data, Some(_)) => {}
            (Stage::Data, None) => {
                let head = with_payload(place.map(|place| self.in_flight.remove(place)), urb, kind, stamp);
                self.make_room(None, emitter);
                let delivered = Some(emitter.deliver(&head, urb.data));
                self.in_flight.push(PendingRequest { id: urb.id, head, delivered });
            }
        }
    }

    /// Removes a request. The last request is nearly always the one that ends, and `Vec::remove` would call
    /// `memmove` even for that.
    #[inline(always)]
    fn forget(&mut self, place: usize) {
        if place + 1 == self.in_flight.len() {
            self.in_flight.truncate(place);
        } else {
            self.in_flight.remove(place);
        }
    }

    /// Gives up the request whose id is being used again, or else the oldest if there are too many.
    #[inline(always)]
    fn make_room(&mut self, same_id: Option<usize>, emitter: &mut Emitter<'_, impl Sink>) {
        if let Some(place) = same_id.or((self.in_flight.len() == MAX_IN_FLIGHT).then_some(0)) {
            self.in_flight.remove(place).abandon(emitter);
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
        let is_out = head.endpoint.direction() == Direction::Output;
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

#[inline(always)]
fn head(urb: &Urb<'_>, kind: TransferKind, stamp: Stamp) -> Head {
    Head {
        stamp,
        first_frame: stamp.frame,
        last_frame: stamp.frame,
        address: urb.address,
        // Converters and older USBPcap versions get a control endpoint's direction bit wrong.
        endpoint: urb
            .setup
            .map_or(urb.endpoint, |setup| Endpoint::new(urb.endpoint.number(), setup.direction())),
        kind,
        is_labelled_bulk: urb.pipe == Pipe::Stream,
        setup: urb.setup,
        length: urb.length,
        status: None,
    }
}

/// The head of a transfer whose payload, if the capture has it, is in this later step.
#[inline(always)]
fn with_payload(request: Option<PendingRequest>, urb: &Urb<'_>, kind: TransferKind, stamp: Stamp) -> Head {
    let Some(PendingRequest { head: submitted, .. }) = request else { return head(urb, kind, stamp) };
    let length = if urb.length == 0 { submitted.length } else { urb.length };
    Head { stamp, last_frame: stamp.frame, length, ..submitted }
}
