#!/bin/sh
# Makes .venv, with uv in it, on a Python that tarifa runs on. The Makefile calls it.
# PYTHON, if set, is the one to use. With --check it only says, by its status, if .venv will do.
set -eu

# As in pyproject.toml. uv would install on a later Python all the same, and dagster-dbt then fails.
RANGE='>=3.11,<3.14'
NEEDED='tarifa needs Python 3.11, 3.12 or 3.13'
UV='uv==0.13.15' # it installs in seconds what takes pip minutes

stop() {
  echo "$NEEDED$1" >&2
  exit 1
}

version() {
  "$1" -c 'import sys; print("%d.%d" % sys.version_info[:2])' 2>/dev/null
}

fits() {
  case $(version "$1") in 3.11 | 3.12 | 3.13) ;; *) return 1 ;; esac
}

# Debian and Ubuntu ship these modules apart, as python3-venv.
makes_environments() {
  "$1" -c 'import ensurepip, venv' 2>/dev/null
}

installed() {
  for python in python3 python3.13 python3.12 python3.11 python \
    "${PYENV_ROOT:-${HOME:-}/.pyenv}"/versions/*/bin/python; do
    if fits "$python" && makes_environments "$python"; then
      echo "$python"
      return
    fi
  done
  return 1
}

# uv finds a Python or downloads one, and any other Python will do to install uv.
fetched() {
  if ! uv=$(command -v uv); then
    uv=$scratch/bin/uv
    python3 -m venv "$scratch" >&2 && "$scratch/bin/python" -m pip install "$UV" >&2 || return 1
  fi
  python=$("$uv" run --no-project --python "$RANGE" python -c 'import sys; print(sys.executable)') &&
    fits "$python" && makes_environments "$python" && echo "$python"
}

will_do() {
  fits .venv/bin/python &&
    { [ -z "${PYTHON:-}" ] || [ "$(version "$PYTHON")" = "$(version .venv/bin/python)" ]; }
}

if [ "${1:-}" = --check ]; then
  will_do
  exit
fi

if [ -n "${PYTHON:-}" ]; then
  found=$(version "$PYTHON") || stop ", and PYTHON=$PYTHON does not run."
  fits "$PYTHON" || stop ", and PYTHON=$PYTHON is $found."
  makes_environments "$PYTHON" || stop " with its venv module, which PYTHON=$PYTHON lacks."
fi

if ! will_do; then
  # The Makefile leaves this stamp. Without it, the environment is the user's own.
  if [ -e .venv ] && [ ! -e .venv/uv ]; then
    stop ". The .venv here is on another Python, and make did not make it: move it away."
  fi
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  python=${PYTHON:-$(installed || fetched 2>/dev/null)} ||
    stop " with its venv module. Install one, then run make again, or make PYTHON=/path/to/python."
  # In an activated environment, the name may lead into the one that is about to go.
  python=$("$python" -c 'import os, sys; print(os.path.realpath(sys.executable))')
  echo "Making .venv with Python $(version "$python")"
  rm -rf .venv
  "$python" -m venv .venv
fi
[ -e .venv/bin/pip ] || .venv/bin/python -m ensurepip >/dev/null
.venv/bin/python -m pip install --quiet "$UV"
