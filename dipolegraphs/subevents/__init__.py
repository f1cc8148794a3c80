"""From Born events to weighted, colour-tagged subevents."""
