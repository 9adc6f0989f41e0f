//! Safe zones, and the refinement of plans inside them.
