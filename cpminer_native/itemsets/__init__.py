"""The specialised itemset engine behind native:eclat and native:eflexics."""
