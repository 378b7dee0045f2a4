"""From what the readers find to a lattice, and from that to the Turn's word graph."""
