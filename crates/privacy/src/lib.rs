//! Real trips, the choice of mocks, and the audit.
