name: Backporter
description: Backports merged pull requests to release branches, exactly as git would, with no checkout.
branding:
  icon: git-pull-request
  color: blue

inputs:
  github_token:
    description: The token to work with, unless an App's key is given.
    default: ${{ github.token }}
  app_id:
    description: The App to sign in as. CI then starts on its backports.
  private_key:
    description: The text of that App's private key.
  command:
    description: Another command to run with the token, such as `status OWNER/REPO --check`.
    default: action

outputs:
  created_pull_numbers:
    description: The backports that this run opened, with spaces between them.
    value: ${{ steps.run.outputs.created_pull_numbers }}
  was_successful:
    description: "`false` after a conflict, a draft, a refusal or a failure. Otherwise `true`."
    value: ${{ steps.run.outputs.was_successful }}
  was_successful_by_target:
    description: The same for each target branch, as lines such as `v1=true`.
    value: ${{ steps.run.outputs.was_successful_by_target }}
  results:
    description: A JSON list with the `source`, `target`, `backport` and `was_successful` of each request.
    value: ${{ steps.run.outputs.results }}

runs:
  using: composite
  steps:
    # Outside the workspace, so that no file of the repository has a say. This step gets no input.
    - name: Build Backporter
      shell: bash
      run: node "$GITHUB_ACTION_PATH/scripts/build-action.js" "$RUNNER_TEMP/backporter"
    - name: Run Backporter
      id: run
      shell: bash
      env:
        GITHUB_TOKEN: ${{ inputs.github_token }}
        APP_ID: ${{ inputs.app_id }}
        PRIVATE_KEY: ${{ inputs.private_key }}
        BACKPORTER_COMMAND: ${{ inputs.command }}
      run: |
        cd "$RUNNER_TEMP/backporter"
        set -o noglob
        # The command is split into words, and nothing in it is expanded.
        # shellcheck disable=SC2086
        node dist/cli/main.js $BACKPORTER_COMMAND
