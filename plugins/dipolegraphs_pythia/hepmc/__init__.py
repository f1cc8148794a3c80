"""HepMC3 text: the record in `graph`, its lines in `text`, and the file around them in `file`."""
