"""What the user sees and hears of Harken while another window is in front."""
