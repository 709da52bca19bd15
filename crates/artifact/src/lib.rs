//! Groups, schemes and norms as transactional state machines.
