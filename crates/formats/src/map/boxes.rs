//! Which of many rectangles overlap, found by halving the set again and again.

use super::polyline::Point;

/// Sets this small are compared pair by pair.
const LEAF_ITEMS: usize = 6;

/// A rectangle along the axes, by its least and its greatest coordinates.
#[derive(Clone, Copy)]
pub(super) struct Bounds([Point; 2]);

impl Bounds {
    /// The rectangle around at least one point, grown by `margin` on every side.
    pub fn around(points: &[Point], margin: f64) -> Self {
        let grown = |at: &Point| Self([at.map(|it| it - margin), at.map(|it| it + margin)]);
        points.iter().map(grown).fold(grown(&points[0]), Self::union)
    }

    fn union(self, Self([low, high]): Self) -> Self {
        Self([[0, 1].map(|i| self.0[0][i].min(low[i])), [0, 1].map(|i| self.0[1][i].max(high[i]))])
    }

    fn overlaps(self, Self([low, high]): Self) -> bool {
        (0..2).all(|i| self.0[0][i] <= high[i] && low[i] <= self.0[1][i])
    }
}

/// A bounding volume hierarchy.
struct Tree<'a, T> {
    bounds: Bounds,
    items: &'a [(Bounds, T)],
    halves: Option<Box<[Self; 2]>>,
}

/// Visits each pair of overlapping `items` once, until `visit` fails.
pub(super) fn for_each_overlap<T, E>(
    items: &mut [(Bounds, T)],
    visit: &mut impl FnMut(&T, &T) -> Result<(), E>,
) -> Result<(), E> {
    if items.is_empty() { Ok(()) } else { Tree::new(items).within(visit) }
}

impl<'a, T> Tree<'a, T> {
    fn new(items: &'a mut [(Bounds, T)]) -> Self {
        Self::arrange(items);
        Self::over(items)
    }

    /// Orders `items` so that each half lies to one side, along the axis of the wider spread.
    fn arrange(items: &mut [(Bounds, T)]) {
        if items.len() > LEAF_ITEMS {
            let centre = |&(Bounds([low, high]), _): &(Bounds, T)| [0, 1].map(|i| low[i] + high[i]);
            let first = Bounds([centre(&items[0]); 2]);
            let Bounds([low, high]) =
                items.iter().fold(first, |all, item| all.union(Bounds([centre(item); 2])));
            let (axis, half) = (usize::from(high[1] - low[1] > high[0] - low[0]), items.len() / 2);
            items.select_nth_unstable_by(half, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
            Self::arrange(&mut items[..half]);
            Self::arrange(&mut items[half..]);
        }
    }

    fn over(items: &'a [(Bounds, T)]) -> Self {
        let (left, right) = items.split_at(items.len() / 2);
        let halves = (items.len() > LEAF_ITEMS).then(|| Box::new([left, right].map(Self::over)));
        let bounds = match halves.as_deref() {
            Some([left, right]) => left.bounds.union(right.bounds),
            None => items.iter().fold(items[0].0, |all, item| all.union(item.0)),
        };
        Self { bounds, items, halves }
    }

    fn within<E>(&self, visit: &mut impl FnMut(&T, &T) -> Result<(), E>) -> Result<(), E> {
        let Some([left, right]) = self.halves.as_deref() else {
            return (1..self.items.len())
                .try_for_each(|at| compare(&self.items[at], &self.items[..at], visit));
        };
        left.within(visit)?;
        right.within(visit)?;
        left.against(right, visit)
    }

    fn against<E>(
        &self,
        other: &Self,
        visit: &mut impl FnMut(&T, &T) -> Result<(), E>,
    ) -> Result<(), E> {
        if !self.bounds.overlaps(other.bounds) {
            return Ok(());
        }
        let (large, small) =
            if self.items.len() < other.items.len() { (other, self) } else { (self, other) };
        match &large.halves {
            Some(halves) => halves.iter().try_for_each(|half| half.against(small, visit)),
            None => large.items.iter().try_for_each(|item| compare(item, small.items, visit)),
        }
    }
}

fn compare<T, E>(
    (bounds, item): &(Bounds, T),
    others: &[(Bounds, T)],
    visit: &mut impl FnMut(&T, &T) -> Result<(), E>,
) -> Result<(), E> {
    others
        .iter()
        .filter(|other| bounds.overlaps(other.0))
        .try_for_each(|other| visit(item, &other.1))
}
