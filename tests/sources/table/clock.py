from datetime import date

TODAY = date(2026, 12, 23)
