"""Find and run ngspice, OpenVAF and VACASK, and read their results."""
