//! Privacy-preserving multi-agent path finding.
