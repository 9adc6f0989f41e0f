//! A role whose messages a test can read and change before they are encrypted.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::time::Duration;

use crate::Failure;
use crate::message::PeerMessage;
use crate::role::{Event, Outbox, Phase, Role};

/// Changes or withholds what a party says. It is given the sender and the recipient.
pub(super) type Tamper = Rc<dyn Fn(usize, usize, PeerMessage) -> Option<PeerMessage>>;
/// Every message that reached a role, with its sender and recipient.
pub(super) type Heard = Rc<RefCell<Vec<(usize, usize, PeerMessage)>>>;

pub(super) struct Watched {
    pub(super) role: Box<dyn Role>,
    pub(super) me: usize,
    /// The number in the world of each party of the round.
    pub(super) numbers: Vec<usize>,
    pub(super) tamper: Tamper,
    pub(super) heard: Heard,
}

impl Role for Watched {
    fn handle(&mut self, event: Event, now: Duration, out: &mut Outbox) -> Result<(), Failure> {
        if let Event::Received(from, message) = &event {
            self.heard.borrow_mut().push((self.numbers[*from], self.me, message.clone()));
        }
        let handled = self.role.handle(event, now, out);
        for (recipients, message) in std::mem::take(&mut out.posts) {
            for to in recipients {
                if let Some(message) = (self.tamper)(self.me, self.numbers[to], message.clone()) {
                    out.post(to, message);
                }
            }
        }
        handled
    }

    fn journal(&self) -> Vec<u8> {
        self.role.journal()
    }

    fn phase(&self) -> Phase {
        self.role.phase()
    }

    fn alarm(&self) -> Option<Duration> {
        self.role.alarm()
    }

    fn saves_on_failure(&self) -> bool {
        self.role.saves_on_failure()
    }

    fn farewell(&self, failure: &Failure) -> (Range<usize>, String) {
        self.role.farewell(failure)
    }

    fn was_finished(&self) -> bool {
        self.role.was_finished()
    }
}
