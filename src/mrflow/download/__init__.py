"""Getting a file from a mirror or the network, whole and verified."""
