version: 1
hart: {poll: 1s, timeout: 1s, retries: 1, max_age: 1m, points: {TOTAL: {command: 140, offset: 0, type: float64}}}
opcua: {poll: 1s, timeout: 1s, max_age: 1m, subscribe: true, points: {TOTAL: {node: /Meter/Total}}}
