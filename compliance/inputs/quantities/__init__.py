"""Metered quantities and gas analyses in the forms that operators keep, and the steps to the tables that methods get.

`reading` reads the quantities, and `days` turns them into a row for each gas day. `analyses` does both for the gases.
"""
