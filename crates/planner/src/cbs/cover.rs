//! The least total delay that gives every pair of members the delay that it needs.

use super::constraints::Step;

/// The assignments that may be tried for one connected set of members.
const BUDGET: u32 = 2_000;

/// Two members, and what their delays must add up to.
pub(super) type Need = ([usize; 2], Step);

/// A lower bound on the edge-weighted minimum vertex cover, exact for small connected sets.
pub(super) fn least_total(mut needs: Vec<Need>) -> Step {
    needs.retain(|&(_, delay)| delay > 0);
    needs.sort_unstable_by_key(|&(pair, delay)| (delay, pair));
    let mut total = 0;
    while let Some(&(pair, _)) = needs.last() {
        let (mut members, mut linked, mut at) = (pair.to_vec(), Vec::new(), 0);
        while let Some(&member) = members.get(at) {
            for (pair, delay) in needs.extract_if(.., |(pair, _)| pair.contains(&member)) {
                let place = |member| {
                    members.iter().position(|&known| known == member).unwrap_or_else(|| {
                        members.push(member);
                        members.len() - 1
                    })
                };
                linked.push((pair.map(place), delay));
            }
            at += 1;
        }
        linked.sort_unstable_by_key(|&(pair, delay)| (std::cmp::Reverse(delay), pair));
        let (mut given, mut budget) = (vec![0; members.len()], BUDGET);
        let mut least = matching(&linked, &given);
        while suffices(&linked, &mut given, least, &mut budget) == Some(false) {
            least += 1;
        }
        total += least;
    }
    total
}

fn unmet(([a, b], delay): Need, given: &[Step]) -> Step {
    delay.saturating_sub(given[a] + given[b])
}

/// What is still needed by some pairs of which no two share a member.
fn matching(needs: &[Need], given: &[Step]) -> Step {
    let (mut is_matched, mut sum) = (vec![false; given.len()], 0);
    for &need @ ([a, b], _) in needs {
        if !is_matched[a] && !is_matched[b] && unmet(need, given) > 0 {
            (is_matched[a], is_matched[b]) = (true, true);
            sum += unmet(need, given);
        }
    }
    sum
}

/// Whether `spare` more steps can meet all the needs. `None` if the budget runs out.
fn suffices(needs: &[Need], given: &mut [Step], spare: Step, budget: &mut u32) -> Option<bool> {
    let Some(first) = needs.iter().position(|&need| unmet(need, given) > 0) else {
        return Some(true);
    };
    *budget = budget.checked_sub(1)?;
    if matching(&needs[first..], given) > spare {
        return Some(false);
    }
    let (([a, b], _), missing) = (needs[first], unmet(needs[first], given));
    let before = (given[a], given[b]);
    for share in 0..=missing {
        (given[a], given[b]) = (before.0 + share, before.1 + missing - share);
        if suffices(&needs[first + 1..], given, spare - missing, budget)? {
            return Some(true);
        }
    }
    (given[a], given[b]) = before;
    Some(false)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_assignment() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..200 {
            let need = |rng: &mut fastrand::Rng| {
                let first = rng.usize(..4);
                ([first, rng.usize(first + 1..5)], rng.u32(..4))
            };
            let needs: Vec<Need> = (0..rng.usize(..8)).map(|_| need(&mut rng)).collect();
            let assignments =
                (0..1 << 10).map(|digits: Step| [0, 2, 4, 6, 8].map(|at| digits >> at & 3));
            let valid = assignments
                .filter(|given| needs.iter().all(|&([a, b], delay)| given[a] + given[b] >= delay));
            let least = valid.map(|given| given.iter().sum()).min();
            assert_eq!(Some(least_total(needs.clone())), least, "{needs:?}");
        }
    }
}
