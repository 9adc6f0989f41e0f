//! An observer who runs this program: it learns from runs whose secrets it knows, then guesses.
//!
//! The model is a conditional logit. Each feature has a weight, a member's score is the sum over its
//! features, and the highest score in a group is the guess.

use rustc_hash::FxHashMap;
use veilpath_privacy::Proportion;

use crate::tuning::{EPOCHS, INITIAL_SQUARED_GRADIENT, LEARNING_RATE};

/// A categorical feature of a member: its number, and its value.
pub(crate) type Feature = (u16, u16);

/// One group as the observer sees it.
pub(crate) struct Example {
    /// The features of each member.
    pub(crate) members: Vec<Vec<Feature>>,
    pub(crate) real: usize,
}

#[derive(Default)]
struct ConditionalLogit {
    /// Each feature's weight, and the sum of its squared gradients.
    weights: FxHashMap<Feature, (f32, f32)>,
}

impl ConditionalLogit {
    fn scores(&self, example: &Example) -> Vec<f32> {
        let weight = |feature| self.weights.get(feature).map_or(0.0, |entry| entry.0);
        example.members.iter().map(|features| features.iter().map(weight).sum()).collect()
    }

    /// One step of AdaGrad.
    fn learn(&mut self, example: &Example, step: f32) {
        let scores = self.scores(example);
        let highest = scores[best(&scores)];
        let total: f32 = scores.iter().map(|score| (score - highest).exp()).sum();
        for (index, (features, score)) in example.members.iter().zip(scores).enumerate() {
            let error = f32::from(index == example.real) - (score - highest).exp() / total;
            for &feature in features {
                let (weight, squares) =
                    self.weights.entry(feature).or_insert((0.0, INITIAL_SQUARED_GRADIENT));
                *squares += error * error;
                *weight += step * error / squares.sqrt();
            }
        }
    }
}

fn best(scores: &[f32]) -> usize {
    (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0)
}

/// The guess for every example, each made by a model that learnt from the other half of the batches.
pub(crate) fn guesses(batches: &[Vec<Example>]) -> Vec<Vec<usize>> {
    let models = [1, 0].map(|half| {
        let mut model = ConditionalLogit::default();
        for epoch in 1..=EPOCHS {
            let training = batches.iter().skip(half).step_by(2).flatten();
            training.for_each(|example| model.learn(example, LEARNING_RATE / epoch as f32));
        }
        model
    });
    (batches.iter().zip(models.iter().cycle()))
        .map(|(batch, model)| batch.iter().map(|example| best(&model.scores(example))).collect())
        .collect()
}

/// How often those guesses are right.
pub(crate) fn success(batches: &[Vec<Example>]) -> Proportion {
    let tally = |(batch, guesses): (&Vec<Example>, Vec<usize>)| {
        (
            batch.iter().zip(guesses).filter(|(example, guess)| example.real == *guess).count(),
            batch.len(),
        )
    };
    Proportion::of_batches(&batches.iter().zip(guesses(batches)).map(tally).collect::<Vec<_>>())
}
