"""Signed statements of the register's data (Regulation (EU) 2019/777, Annex, 4.3(l))."""
