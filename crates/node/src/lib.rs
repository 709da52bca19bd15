//! Hosts organisations: transactions, deadlines and subscriptions.
