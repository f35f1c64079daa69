"""The M/M/1 queue at load 0.8 in SimPy: two processes and a Store. Prints the customers a second."""

import random
import sys
import time
from collections.abc import Generator

import simpy

ARRIVAL_RATE = 0.8
END_TIME = 1e6

Process = Generator[object, float, None]


def arrivals(env: simpy.Environment, line: simpy.Store) -> Process:
    while True:
        yield env.timeout(random.expovariate(ARRIVAL_RATE))
        line.put(env.now)


def server(env: simpy.Environment, line: simpy.Store, sojourns: list[float]) -> Process:
    while True:
        arrived = yield line.get()
        yield env.timeout(random.expovariate(1))
        sojourns.append(env.now - arrived)


def main() -> int:
    random.seed(int(sys.argv[1]))
    env = simpy.Environment()
    line = simpy.Store(env)
    sojourns: list[float] = []
    env.process(arrivals(env, line))
    env.process(server(env, line, sojourns))
    start = time.process_time()
    env.run(until=END_TIME)
    print(len(sojourns) / (time.process_time() - start))
    mean = sum(sojourns) / len(sojourns)
    return 0 if abs(mean * (1 - ARRIVAL_RATE) - 1) < 0.1 else 1


if __name__ == "__main__":
    sys.exit(main())
