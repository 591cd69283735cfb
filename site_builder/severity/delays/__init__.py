"""The delays from infection to report, antibodies and death, and corrections for them."""
