"""From a block's text to typed columns, heeding what the file says of its units, zones and quality."""
