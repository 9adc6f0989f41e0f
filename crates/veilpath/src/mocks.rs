//! Checks a request, and draws its groups.

use veilpath_core::{Member, Views};
use veilpath_privacy::{RealTrips, SecretRng, TripDistribution};

use crate::folder::{Origin, Wanted};
use crate::request::Warnings;
use crate::{Error, Groups, Request, real_trips};

/// A request that has passed every check that needs no draw.
pub(crate) struct Prepared<'a> {
    request: &'a Request,
    views: Views,
    real: Option<RealTrips>,
    trips: Vec<Member>,
    pub names: Vec<Option<String>>,
}

impl<'a> Prepared<'a> {
    pub fn new(request: &'a Request, warnings: &mut Warnings) -> Result<Self, Error> {
        let Request { site, setup, .. } = request;
        setup.validate()?;
        if request.insecure_seed.is_some() {
            warnings.add(
                "--insecure-seed makes the secret draws repeat: anyone who tries that seed finds \
                 the real members. Use it for experiments only",
            );
        }
        if setup.k == 1 {
            warnings.add("with k = 1 there are no mocks, so every trip is public");
        }
        let Some(trips) = request.trips.as_ref().or(site.trips()) else {
            let agents = setup.agents.ok_or_else(|| {
                Error::input("there are no trips; give -i TRIPS, or -N AGENTS to draw random ones")
            })?;
            let views = setup.views(site, agents)?;
            return Ok(Self { request, views, real: None, trips: Vec::new(), names: Vec::new() });
        };
        let (real, taken) = real_trips::select(request, trips, warnings)?;
        let rows = taken.iter().map(|&row| &trips.rows()[row]);
        Ok(Self {
            request,
            views: real.views().clone(),
            real: Some(real),
            trips: rows.clone().map(|row| row.member).collect(),
            names: rows.map(|row| row.name.clone()).collect(),
        })
    }

    pub fn wanted(&self) -> Wanted<'_> {
        Wanted {
            views: &self.views,
            k: self.request.setup.k,
            origin: if self.real.is_some() { Origin::Given } else { Origin::Random },
            trips: &self.trips,
            previous: None,
            insecure: self.request.insecure_seed.is_some(),
        }
    }

    pub fn draw(&self, warnings: &mut Warnings) -> Result<Groups, Error> {
        let mut rng = match self.request.insecure_seed {
            Some(seed) => SecretRng::insecure_from_seed(seed),
            None => SecretRng::from_os()?,
        };
        let like = TripDistribution::uniform();
        let real = match &self.real {
            Some(real) => real.clone(),
            None => RealTrips::random(self.views.clone(), &like, &mut rng)?,
        };
        let drawn = veilpath_privacy::dispatch(&real, self.request.setup.k, &like, &mut rng)?;
        drawn.warnings().iter().for_each(|warning| warnings.add(warning));
        let real = (0..self.views.agent_count()).map(|agent| drawn.real_member(agent));
        Ok(Groups::new(drawn.problem().clone(), real.collect()))
    }
}
