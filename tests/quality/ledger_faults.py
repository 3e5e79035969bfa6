"""Monthly files with a row that breaks each of their rules."""

SETTINGS = """
[files."expenses/monthly"]
path = "entries.csv"

[files."investments/monthly"]
path = "balances.csv"
"""

FILES = {
    "entries": """year,month,cost_center,debit,credit
2020,1,Sales,1,0
2020,2,Sales,much,0
,3,Sales,1,0
1020,3,Sales,1,0
2020,,Sales,1,0
2020,14,Sales,1,0
2020,4,Sales,,
""",
    "balances": """year,month,opening_assets,closing_assets,income
2020,1,10,10,1
2020,1,10,10,1
2020,2,10,10,much
,3,10,10,1
1020,3,10,10,1
2020,,10,10,1
2020,13,10,10,1
2020,4,,10,1
2020,5,-1,10,1
2020,6,10,,1
2020,7,10,-1,1
2020,8,10,10,
""",
}
