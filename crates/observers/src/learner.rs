//! An observer who runs this program: it learns from runs whose secrets it knows, then guesses.
//!
//! The model is a conditional logit. Each clue has a weight, a member's score is the sum over its
//! clues, and the highest score in a group is the guess.

use rustc_hash::FxHashMap;
use veilpath_privacy::Proportion;

const EPOCHS: usize = 12;
const STEP: f32 = 0.2;
/// Added to the squared gradients, so that a clue seen only a few times stays light.
const CAUTION: f32 = 4.0;

/// A question about a member, and its answer.
pub(crate) type Clue = (u16, u16);

/// One group as the observer sees it.
pub(crate) struct Puzzle {
    /// The clues about each member.
    pub(crate) members: Vec<Vec<Clue>>,
    pub(crate) real: usize,
}

#[derive(Default)]
struct Model {
    /// Each clue's weight, and the sum of its squared gradients.
    weights: FxHashMap<Clue, (f32, f32)>,
}

impl Model {
    fn scores(&self, puzzle: &Puzzle) -> Vec<f32> {
        let weight = |clue| self.weights.get(clue).map_or(0.0, |entry| entry.0);
        puzzle.members.iter().map(|clues| clues.iter().map(weight).sum()).collect()
    }

    /// One step of AdaGrad.
    fn learn(&mut self, puzzle: &Puzzle, step: f32) {
        let scores = self.scores(puzzle);
        let highest = scores[best(&scores)];
        let total: f32 = scores.iter().map(|score| (score - highest).exp()).sum();
        for (index, (clues, score)) in puzzle.members.iter().zip(scores).enumerate() {
            let error = f32::from(index == puzzle.real) - (score - highest).exp() / total;
            for &clue in clues {
                let (weight, squares) = self.weights.entry(clue).or_insert((0.0, CAUTION));
                *squares += error * error;
                *weight += step * error / squares.sqrt();
            }
        }
    }
}

fn best(scores: &[f32]) -> usize {
    (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0)
}

/// The guess for every puzzle, each made by a model that learnt from the other half of the batches.
pub(crate) fn guesses(batches: &[Vec<Puzzle>]) -> Vec<Vec<usize>> {
    let models = [1, 0].map(|half| {
        let mut model = Model::default();
        for epoch in 1..=EPOCHS {
            let lessons = batches.iter().skip(half).step_by(2).flatten();
            lessons.for_each(|puzzle| model.learn(puzzle, STEP / epoch as f32));
        }
        model
    });
    (batches.iter().zip(models.iter().cycle()))
        .map(|(batch, model)| batch.iter().map(|puzzle| best(&model.scores(puzzle))).collect())
        .collect()
}

/// How often those guesses are right.
pub(crate) fn success(batches: &[Vec<Puzzle>]) -> Proportion {
    let tally = |(batch, guesses): (&Vec<Puzzle>, Vec<usize>)| {
        (
            batch.iter().zip(guesses).filter(|(puzzle, guess)| puzzle.real == *guess).count(),
            batch.len(),
        )
    };
    Proportion::of_batches(&batches.iter().zip(guesses(batches)).map(tally).collect::<Vec<_>>())
}
