#!/bin/sh
# A subevent sample from nothing: e+ e- > u u~ d d~ on the Z peak, with a run card for Pythia.
# Usage: sh 02_generate_and_split.sh [EVENTS]
set -e

dipolegraphs generate "e+ e- > u u~ d d~" --energy 91.2 --events "${1:-1000}" \
    --ycut 0.005 --ptj 0 --etaj -1 --drjj 0 -o four_quarks.lhe.gz
dipolegraphs split four_quarks.lhe.gz -o four_quarks.subevents.lhe.gz --shower pythia
