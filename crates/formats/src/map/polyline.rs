//! The course of a lane, as straight legs.

/// Metres in the map's frame.
pub(super) type Point = [f64; 2];

/// Courses that stay this many metres from each other, or less, are one.
pub(super) const SAME_COURSE_METRES: f64 = 0.1;

/// Unlike `hypot`, this rounds alike everywhere, so every machine builds the same graph.
pub(super) fn distance(from: Point, to: Point) -> f64 {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    (dx * dx + dy * dy).sqrt()
}

/// The distance from `point` to the nearest point of the straight line between `from` and `to`.
pub(super) fn distance_to_leg(point: Point, [from, to]: [Point; 2]) -> f64 {
    let [dx, dy] = [to[0] - from[0], to[1] - from[1]];
    let along = (point[0] - from[0]) * dx + (point[1] - from[1]) * dy;
    let share = (along / (dx * dx + dy * dy).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    distance(point, [from[0] + share * dx, from[1] + share * dy])
}

/// A curve as legs of equal length along it.
pub(super) struct Curve {
    pub points: Vec<Point>,
    /// The metres by which the curve may stray from those legs, as it does in a tight turn.
    pub slack: f64,
}

/// At least two points.
pub(super) struct Polyline {
    points: Vec<Point>,
    /// The metres from the first point to each point.
    travelled: Vec<f64>,
}

impl Polyline {
    pub fn new(points: Vec<Point>) -> Self {
        let mut travelled = vec![0.0];
        for leg in points.windows(2) {
            travelled.push(travelled[travelled.len() - 1] + distance(leg[0], leg[1]));
        }
        Self { points, travelled }
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn length(&self) -> f64 {
        self.travelled[self.travelled.len() - 1]
    }

    pub fn reversed(mut self) -> Self {
        self.points.reverse();
        Self::new(self.points)
    }

    /// The point at which `part` of `parts` equal parts end.
    pub fn at(&self, part: usize, parts: usize) -> Point {
        let between = |leg: usize, share: f64, whole: f64| {
            let (from, to) = (self.points[leg], self.points[leg + 1]);
            [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share / whole)
        };
        if self.points.len() == 2 {
            return between(0, part as f64, parts as f64);
        }
        let metres = self.length() * part as f64 / parts as f64;
        let end = self.travelled.partition_point(|&so_far| so_far < metres);
        let leg = end.clamp(1, self.points.len() - 1) - 1;
        let length = self.travelled[leg + 1] - self.travelled[leg];
        between(leg, metres - self.travelled[leg], length.max(f64::MIN_POSITIVE))
    }

    /// One of `parts` equal parts as `legs` legs, unless that part is straight.
    pub fn curve(&self, part: usize, parts: usize, legs: usize) -> Option<Curve> {
        if self.points.len() == 2 {
            return None;
        }
        let points = (0..=legs).map(|leg| self.at(part * legs + leg, parts * legs));
        let piece = Self::new(points.collect());
        // An arc stays within the ellipse whose foci are its ends and whose long axis is its length.
        let arc = self.length() / (parts * legs) as f64;
        let chord = piece.points.windows(2).map(|it| distance(it[0], it[1])).fold(arc, f64::min);
        let slack = (arc * arc - chord * chord).sqrt() / 2.0;
        (!piece.is_straight()).then_some(Curve { points: piece.points, slack })
    }

    /// Whether `other`, which has the same ends, takes the same course.
    pub fn follows(&self, other: &Self) -> bool {
        const PARTS: usize = 16;
        let gap = |part| distance(self.at(part, PARTS), other.at(part, PARTS));
        self.points == other.points || (1..PARTS).all(|part| gap(part) <= SAME_COURSE_METRES)
    }

    /// Whether it is the straight line between its ends, to the millimetre.
    pub fn is_straight(&self) -> bool {
        let (from, to) = (self.points[0], self.points[self.points.len() - 1]);
        let chord = distance(from, to);
        let area = |at: &Point| {
            (to[0] - from[0]) * (at[1] - from[1]) - (to[1] - from[1]) * (at[0] - from[0])
        };
        self.length() <= chord + 1e-3 && self.points.iter().all(|at| area(at).abs() <= chord * 1e-3)
    }
}
