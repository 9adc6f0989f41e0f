//! What agents and dispatchers do in a selection.

use std::cell::RefCell;
use std::pin::Pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};

use veilpath_core::Member;

use crate::bits::{add, add_noise, add_row, from_bytes, to_bytes, words_for};
use crate::circuit::{Verdict, select};
use crate::sharing::{Mailbox, Ring};
use crate::streams::{Seed, stream};
use crate::{Selection, SelectionError};

/// Splits a trip on a map of `vertices` into one input for each dispatcher. Each alone is noise.
pub fn share(vertices: usize, trip: Member, seed: &Seed) -> [Vec<u8>; 3] {
    let width = words_for(vertices);
    let [mut first, mut second, mut third] = [(); 3].map(|()| vec![0; 2 * width]);
    add(&mut third, trip.start as usize, 1);
    add(&mut third[width..], trip.goal as usize, 1);
    let mut noise = stream(seed, 0);
    for share in [&mut first, &mut second] {
        add_noise(share, &mut noise);
        add_row(&mut third, share);
    }
    [first, second, third].map(|share| to_bytes(&share))
}

/// An agent's mocks, from its part of each dispatcher's [`Verdict::Chosen`].
pub fn combine([first, second, third]: [&[u32]; 3]) -> Vec<Member> {
    let ends: Vec<u32> = first.iter().zip(second).zip(third).map(|((a, b), c)| a ^ b ^ c).collect();
    ends.as_chunks().0.iter().map(|&[start, goal]| Member { start, goal }).collect()
}

type Computation = Pin<Box<dyn Future<Output = Result<Verdict, SelectionError>>>>;

/// One dispatcher's computation. It is handed messages and hands messages back.
///
/// Give it a fresh seed, and keep that nowhere. A second run of one seed could be sent other
/// messages, and would hide other data under the same masks.
pub struct Party {
    mailbox: Rc<RefCell<Mailbox>>,
    computation: Option<Computation>,
}

impl Party {
    /// Dispatcher `index`, from 0 to 2, with its input from every agent.
    pub fn new(
        selection: Arc<Selection>,
        index: usize,
        seed: Seed,
        inputs: &[Vec<u8>],
    ) -> Result<Self, SelectionError> {
        let (vertices, mut summands) = (selection.vertices(), Vec::new());
        let width = words_for(vertices);
        for agent in 0..selection.views.agent_count() {
            let words = inputs.get(agent).and_then(|input| from_bytes(input, 2 * width));
            summands.extend(words.ok_or(SelectionError::BadInput(agent))?);
        }
        // A bit past the last vertex would be a place that is nowhere.
        for row in summands.chunks_mut(width) {
            row[width - 1] &= u64::MAX >> (64 * width - vertices);
        }
        let mailbox = Rc::<RefCell<Mailbox>>::default();
        let joined = Ring::join(index, seed, mailbox.clone());
        let computation = async move {
            let mut ring = joined.await?;
            // Two dispatchers hold each share. They make the copies, so no agent can make them differ.
            let trips = ring.reshare(summands).await?;
            select(&selection, &mut ring, trips).await
        };
        Ok(Self { mailbox, computation: Some(Box::pin(computation)) })
    }

    /// Takes the next message of dispatcher `from`. Give each once, in the order it was sent.
    pub fn receive(&mut self, from: usize, message: Vec<u8>) {
        self.mailbox.borrow_mut().incoming[from].push_back(message);
    }

    /// Computes as far as the messages received allow. Returns the outcome once.
    pub fn advance(&mut self) -> Option<Result<Verdict, SelectionError>> {
        let mut context = Context::from_waker(Waker::noop());
        let Poll::Ready(outcome) = self.computation.as_mut()?.as_mut().poll(&mut context) else {
            return None;
        };
        self.computation = None;
        Some(outcome)
    }

    /// The dispatcher whose message it needs next.
    pub fn awaited(&self) -> usize {
        self.mailbox.borrow().awaited
    }

    /// The messages to send, each with the dispatcher it is for.
    pub fn take_outgoing(&mut self) -> Vec<(usize, Vec<u8>)> {
        std::mem::take(&mut self.mailbox.borrow_mut().outgoing)
    }
}
