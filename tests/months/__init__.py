"""Short made-up months whose truth is known: unsteady flow, imperfect instruments, and any faults."""
