//! Replicated secret sharing among three dispatchers, after Araki et al.
//!
//! A secret row is the sum modulo 2 of three shares, and dispatcher `i` holds shares `i` and
//! `i + 1`. Sums are free. A product, or a whole sum of products, leaves each dispatcher one
//! *summand*, and one round of [`Ring::reshare`] makes shares of it again.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::future::poll_fn;
use std::rc::Rc;
use std::task::Poll;

use rand_chacha::ChaCha20Rng;

use crate::SelectionError;
use crate::bits::{add, add_noise, from_bytes, get, parity, rotated, to_bytes, words_for};
use crate::streams::{Seed, below, cuts, masks, pair_key, turns};

/// One dispatcher's two shares of a secret row: its own, then the next dispatcher's.
pub(crate) type Shares = [Vec<u64>; 2];

/// This dispatcher's summand of 64 products.
#[inline]
pub(crate) fn product([x, next_x]: [u64; 2], [y, next_y]: [u64; 2]) -> u64 {
    x & (y ^ next_y) ^ next_x & y
}

/// This dispatcher's summand of whether a secret `position` lies in a secret `set`.
pub(crate) fn contains(set: &Shares, position: &Shares) -> u64 {
    let pairs = set[0].iter().zip(&set[1]).zip(position[0].iter().zip(&position[1]));
    parity(
        pairs
            .fold(0, |sum, ((&x, &next_x), (&y, &next_y))| sum ^ product([x, next_x], [y, next_y])),
    )
}

/// Where the computation and its driver leave messages for each other.
#[derive(Default)]
pub(crate) struct Mailbox {
    pub(crate) incoming: [VecDeque<Vec<u8>>; 3],
    pub(crate) outgoing: Vec<(usize, Vec<u8>)>,
    pub(crate) awaited: usize,
}

/// One dispatcher's place among the three.
pub(crate) struct Ring {
    index: usize,
    mailbox: Rc<RefCell<Mailbox>>,
    /// Shared with the previous dispatcher, and with the next.
    masks: [ChaCha20Rng; 2],
    /// Turns for dispatchers 0 and 1, cuts for dispatcher 2.
    shuffles: ChaCha20Rng,
}

async fn take(mailbox: &RefCell<Mailbox>, from: usize) -> Vec<u8> {
    mailbox.borrow_mut().awaited = from;
    let next = || mailbox.borrow_mut().incoming[from].pop_front();
    poll_fn(|_| next().map_or(Poll::Pending, Poll::Ready)).await
}

impl Ring {
    /// Exchanges the keys that pairs share.
    pub(crate) async fn join(
        index: usize,
        seed: Seed,
        mailbox: Rc<RefCell<Mailbox>>,
    ) -> Result<Self, SelectionError> {
        let (key, next) = (pair_key(&seed), (index + 1) % 3);
        mailbox.borrow_mut().outgoing.push(((index + 2) % 3, key.to_vec()));
        let next_key = Seed::try_from(take(&mailbox, next).await)
            .map_err(|_| SelectionError::BadMessage(next))?;
        let shuffles = match index {
            0 => turns(&next_key),
            1 => turns(&key),
            _ => cuts(&seed),
        };
        Ok(Self { index, mailbox, masks: [masks(&key), masks(&next_key)], shuffles })
    }

    fn send(&self, to: usize, words: &[u64]) {
        self.mailbox.borrow_mut().outgoing.push((to, to_bytes(words)));
    }

    async fn receive(&self, from: usize, words: usize) -> Result<Vec<u64>, SelectionError> {
        from_bytes(&take(&self.mailbox, from).await, words).ok_or(SelectionError::BadMessage(from))
    }

    /// One round: sends to the previous dispatcher, and receives as much from the next.
    async fn pass(&self, words: &[u64]) -> Result<Vec<u64>, SelectionError> {
        self.send((self.index + 2) % 3, words);
        self.receive((self.index + 1) % 3, words.len()).await
    }

    /// This dispatcher's summand of a word of ones. Adding it negates.
    pub(crate) fn ones(&self) -> u64 {
        if self.index == 0 { u64::MAX } else { 0 }
    }

    /// Turns summands into fresh shares. The receiver lacks the key of one of the two masks.
    pub(crate) async fn reshare(&mut self, mut own: Vec<u64>) -> Result<Shares, SelectionError> {
        self.masks.iter_mut().for_each(|masks| add_noise(&mut own, masks));
        let next = self.pass(&own).await?;
        Ok([own, next])
    }

    /// The conjunction of all planes of `width` words, in logarithmically many rounds.
    pub(crate) async fn all_planes(
        &mut self,
        summands: Vec<u64>,
        width: usize,
    ) -> Result<Shares, SelectionError> {
        let mut planes = self.reshare(summands).await?;
        while planes[0].len() > width {
            let half = planes[0].len() / width / 2 * width;
            let at = |word: usize| [planes[0][word], planes[1][word]];
            let products = (0..half).map(|word| product(at(word), at(half + word))).collect();
            let mut halved = self.reshare(products).await?;
            for (halved, planes) in halved.iter_mut().zip(&planes) {
                halved.extend(&planes[2 * half..]);
            }
            planes = halved;
        }
        Ok(planes)
    }

    /// Reveals whether all bits are set, and nothing else about them.
    pub(crate) async fn open_all(&mut self, summands: Vec<u64>) -> Result<bool, SelectionError> {
        let word = self.all_planes(summands, 1).await?[0][0];
        let lanes = (0..64).map(|lane| get(&[word], lane)).collect();
        let [own, next] = self.all_planes(lanes, 1).await?;
        Ok(own[0] ^ next[0] ^ self.pass(&next).await?[0] == 1)
    }

    /// Summands of `count` independent uniform positions in a list of `length`.
    ///
    /// Each is the outcome of a shuffle of its own: dispatcher 2 cuts the list and deals shares of
    /// the cut to the other two, who turn it by an amount that dispatcher 2 does not know.
    pub(crate) async fn draw(
        &mut self,
        count: usize,
        length: usize,
    ) -> Result<Vec<Vec<u64>>, SelectionError> {
        let width = words_for(length);
        let mut dealt = vec![0; count * width];
        match self.index {
            0 => add_noise(&mut dealt, &mut self.masks[0]),
            1 => dealt = self.receive(2, dealt.len()).await?,
            _ => {
                add_noise(&mut dealt, &mut self.masks[1]);
                for row in dealt.chunks_mut(width) {
                    add(row, below(length, &mut self.shuffles), 1);
                }
                self.send(1, &dealt);
                return Ok(vec![vec![0; width]; count]);
            }
        }
        let turn = |row| rotated(row, length, below(length, &mut self.shuffles));
        Ok(dealt.chunks(width).map(turn).collect())
    }
}
