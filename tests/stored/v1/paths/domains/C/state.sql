PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE records (key TEXT PRIMARY KEY, kind TEXT, json TEXT, crc INTEGER);
INSERT INTO "records" VALUES('identity','Identity','{"digest":"8390731f716f0fda82636bdb8d0c0e0e939422a908657b0ae7cd0112ca7746f9"}',3826450294);
INSERT INTO "records" VALUES('counters','Counters','{"ticket":1000000000013,"serial":0,"carriers":0}',455111272);
INSERT INTO "records" VALUES('1000000000004.0 ride 2','Ride','{"order":{"key":"1000000000004.0 ride 2","gates":["C1"],"entry":["A4-C1",16,3,1],"exit":["B1-C1",16,3,1],"risks":["link:A2-B1","zone:A#1","zone:B#1"],"block":null,"counts_laps":false,"quick":false},"lanes":[]}',1370662298);
INSERT INTO "records" VALUES('1000000000011.0','Segment','{"order":{"key":"1000000000011.0","lightpath":"2","entry":{"node":"C2","hop":null,"taps":[]},"exit":{"node":"C4","hop":null,"taps":[]},"cover":"own","backup":null,"vlan":null,"carrier":false,"units":0},"request":null,"own":false,"booking":{"path":[["C2","C1","C4"],["C1-C2","C4-C1"]],"wavelengths":[1,1],"slots":[],"standbys":[{"lane":{"owner":"1000000000011.0","path":[["C2","C3","C4"],["C2-C3","C3-C4"]],"risks":[["link:C1-C2","link:C4-C1"],["link:C1-C2","link:C4-C1"],false],"wavelengths":[16,16],"labels":[1,1]},"onward":["C1-C2","C4-C1"],"back":["C1-C2","C4-C1"]}]}}',4038120855);
COMMIT;
