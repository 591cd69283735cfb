"""What all pages are made with: the frame, languages, the look of charts, and maps."""
