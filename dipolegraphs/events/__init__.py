"""An event record as physics: its decay tree and its production system."""
