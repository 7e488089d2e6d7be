#!/usr/bin/env bash
# Finds the few genes that predict a trait: select_genes.sh TABLE.csv [FOLDER]
# The table has a row for each sample, a column for each gene, and the trait last.
set -euo pipefail
table=${1:?give a table, such as the riboflavin data of the R package hdi}
folder=${2:-.}
fit=("${JADMM:-jadmm}" solve "$table" --problem lasso --intercept --standardize --quiet)

# The order in which the genes come in, as a page to look at.
"${fit[@]}" --path 30 --lambda-ratio 0.05 -o "$folder/path.h5" > /dev/null
"${fit[0]}" verify "$table" "$folder/path.h5"
"${fit[0]}" report "$folder/path.h5" -o "$folder/genes.html"

# Those that are in at half the largest lambda, as a table for a spreadsheet.
"${fit[@]}" --lambda-ratio 0.5 -o "$folder/genes.csv" > /dev/null
grep -v ',0$' "$folder/genes.csv"
