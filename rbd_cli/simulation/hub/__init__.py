"""The energy hub: what can be served (`cuts`), what is (`dispatch`), and when (`operation`)."""
