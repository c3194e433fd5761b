PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE records (key TEXT PRIMARY KEY, kind TEXT, json TEXT, crc INTEGER);
INSERT INTO "records" VALUES('identity','Identity','{"digest":"e56fbe824d806704bca252a8362fb2b2ff1b105d53b2d873f5ab7f1715192404"}',3927377155);
INSERT INTO "records" VALUES('counters','Counters','{"ticket":1000000000010,"serial":0,"carriers":0}',3916930960);
INSERT INTO "records" VALUES('1000000000004.0','Segment','{"order":{"key":"1000000000004.0","lightpath":"1","entry":{"node":"A1","hop":null,"taps":[]},"exit":{"node":"A2","hop":["A2-B1",1],"taps":[["global cycle 1 ring 1 ride 3",0,true,1]]},"cover":"own","backup":null,"vlan":null,"carrier":false,"units":0},"request":null,"own":false,"booking":{"path":[["A1","A2"],["A1-A2"]],"wavelengths":[1],"slots":[{"owner":"1000000000004.0","cycle":"cycle 1","link":"A1-A2","position":0}],"standbys":[]}}',3220856440);
INSERT INTO "records" VALUES('cycle 1','RingsRecord','{"nodes":["A1","A4","A3","A2"],"links":["A4-A1","A3-A4","A2-A3","A1-A2"],"sides":{"A1-A2":1,"A4-A1":1,"A1-A3":2,"A3-A4":1,"A2-A3":1},"copies":[{"A4-A1":16,"A3-A4":16,"A2-A3":16,"A1-A2":16}]}',3459670338);
INSERT INTO "records" VALUES('global cycle 1 ring 1 ride 3','Ride','{"order":{"key":"global cycle 1 ring 1 ride 3","gates":["A2","A4"],"entry":["A2-B1",16,2,0],"exit":["A4-C1",16,2,0],"risks":["cycle:global cycle 1"],"block":[0,4080],"counts_laps":false,"quick":false},"lanes":[{"owner":"global cycle 1 ring 1 ride 3","path":[["A2","A1","A4"],["A1-A2","A4-A1"]],"risks":[["cycle:global cycle 1"],["cycle:global cycle 1"],true],"wavelengths":[16,16],"labels":[1,1]}]}',2323727811);
COMMIT;
