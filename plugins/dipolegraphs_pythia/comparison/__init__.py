"""Leading against full colour: observables, their errors and verdicts, and the page."""
