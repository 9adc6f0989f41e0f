# An Open-RMF navigation graph: a one-way loop with a two-way bay at each end.
building_name: yard
levels:
  ground:
    vertices:
    - [0.0, 0.0, {name: gate}]
    - [6.0, 0.0, {name: dock}]
    - [12.0, 0.0, {name: scales}]
    - [12.0, 6.0, {name: store}]
    - [6.0, 6.0, {name: wash}]
    - [0.0, 6.0, {name: charger}]
    - [-4.0, 0.0, {name: west_bay}]
    - [16.0, 6.0, {name: east_bay}]
    lanes:
    - [0, 1, {}]
    - [1, 2, {}]
    - [2, 3, {}]
    - [3, 4, {}]
    - [4, 5, {}]
    - [5, 0, {}]
    - [0, 6, {}]
    - [6, 0, {}]
    - [3, 7, {}]
    - [7, 3, {}]
