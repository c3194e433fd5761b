# The NJ LATA network (11 nodes, 23 links), numbered as by Choi, Choi and Subramaniam.
# Their two LDCCL designs give their table's figures on it.
name: njlata
wavelengths: 100
links:
  - [0, 1]
  - [0, 2]
  - [0, 3]
  - [0, 4]
  - [0, 5]
  - [0, 7]
  - [1, 2]
  - [2, 4]
  - [3, 4]
  - [3, 7]
  - [3, 8]
  - [4, 5]
  - [4, 6]
  - [4, 7]
  - [4, 8]
  - [4, 10]
  - [5, 7]
  - [6, 7]
  - [7, 8]
  - [7, 10]
  - [8, 9]
  - [8, 10]
  - [9, 10]
