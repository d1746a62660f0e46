"""An outside program: takes soundings, marks the shallowest and reports it to the mission.

List it in the vehicle's configuration:

    [executables.sounder]
    command = ["python3", "sounder.py"]

Then start it from a mission program that has the variable `shallowest_m`:

    run("sounder", ["20"]);
"""

import json
import math
import sys

State = dict[str, float]


def ask(request: dict[str, object]) -> State:
    """Send one request and return the state. The agent answers at its next step."""
    # Standard output is for requests alone, one to a line. Print anything else to standard error.
    print(json.dumps(request), flush=True)
    line = sys.stdin.readline()
    if not line:
        # The block or the agent has ended. There is half a second to tidy up.
        sys.exit(0)
    answer = json.loads(line)
    if "error" in answer:
        # After a failure, the last line of standard error goes into the mission's log.
        sys.exit(answer["error"])
    state: State = answer["state"]
    return state


def main() -> None:
    # The block's arguments arrive as they were written. No shell has seen them.
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 10
    shallowest_m = math.inf
    for _ in range(count):
        state = ask({"type": "read"})
        # A variable that has no value just now is absent.
        if "altitude_m" not in state:
            continue
        water_m = state["altitude_m"] + state.get("depth_m", 0.0)
        if water_m < shallowest_m - 0.5:
            ask({"type": "mark", "text": f"{water_m:.1f} m of water"})
        shallowest_m = min(shallowest_m, water_m)
    if math.isinf(shallowest_m):
        sys.exit("The altimeter gave no reading.")
    # This is as if the block had set it, so regions and rules see it. So is `speed_m_s`, say.
    ask({"type": "set", "values": {"shallowest_m": shallowest_m}})
    ask({"type": "log", "text": f"Took {count} soundings."})


if __name__ == "__main__":
    main()
