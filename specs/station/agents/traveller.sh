#!/bin/sh
# One journey, for `guildhall launch`, which says in the environment who this agent is and where the server is.
set -e
for action in walk_in buy board alight pay; do
    guildhall call "$GUILDHALL_AGENT" perform "$GUILDHALL_INSTITUTION" "$action($GUILDHALL_AGENT)"
done
