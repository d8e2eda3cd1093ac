# The manifest from which Backporter registers the GitHub App.
# Editing it does not change an App that exists; do that on the App's page.

# Registration adds a random suffix, since no two Apps may have the same name.
name: Backporter
description: Backports merged pull requests to release branches, exactly as git would.
public: false

default_events:
  - issue_comment
  - pull_request
  # Optional: notice a direct push that brings or reverts a change, and a branch that is cut late.
  - push
  # Optional: report a required check to a merge queue.
  - merge_group

default_permissions:
  # Read commits and files; create the backport's commits and branch.
  contents: write
  # Read the source pull request; open the backport.
  pull_requests: write
  # Receive /backport comments; create labels; keep the dashboard.
  issues: write
  # GitHub refuses any commit that changes .github/workflows without it.
  workflows: write
  # Check a commenter's permission. Every App has it.
  metadata: read
  # Optional: review backports; warn of conflicts before the merge, and of markers left in a draft;
  # report where a conversation is locked.
  checks: write
  # Optional: hear from a merge queue.
  merge_queues: read
  # Optional: ask teams for review.
  members: read
