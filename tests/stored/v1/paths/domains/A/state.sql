PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE records (key TEXT PRIMARY KEY, kind TEXT, json TEXT, crc INTEGER);
INSERT INTO "records" VALUES('identity','Identity','{"digest":"a54859757dce4467e8e0327f93dd27dc17ee40bb2c79dc19d04651b9151c946f"}',2441588352);
INSERT INTO "records" VALUES('counters','Counters','{"ticket":1000000000009,"serial":0,"carriers":0}',902762490);
INSERT INTO "records" VALUES('1000000000004.0','Segment','{"order":{"key":"1000000000004.0","lightpath":"1","entry":{"node":"A1","hop":null,"taps":[["1000000000004.0 ride 1",0,true,0]]},"exit":{"node":"A2","hop":["A2-B1",1],"taps":[]},"cover":"end to end","backup":null,"vlan":null,"carrier":false,"units":0},"request":null,"own":false,"booking":{"path":[["A1","A2"],["A1-A2"]],"wavelengths":[1],"slots":[],"standbys":[]}}',2716352299);
INSERT INTO "records" VALUES('1000000000004.0 ride 1','Ride','{"order":{"key":"1000000000004.0 ride 1","gates":["A1","A4"],"entry":null,"exit":["A4-C1",16,3,1],"risks":["link:A2-B1","zone:B#1"],"block":null,"counts_laps":false,"quick":false},"lanes":[{"owner":"1000000000004.0 ride 1","path":[["A1","A4"],["A4-A1"]],"risks":[["link:A2-B1","zone:B#1","link:A1-A2"],["link:A2-B1","zone:B#1","link:A1-A2"],false],"wavelengths":[16],"labels":[1]}]}',696878318);
COMMIT;
