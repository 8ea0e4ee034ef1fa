"""The parts of the Learn page. The lessons themselves are in `ltmr_core.present.lessons`."""
