"""What the site holds beside its pages: data files, feeds and the list of places."""
