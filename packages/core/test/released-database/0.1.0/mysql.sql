SET foreign_key_checks = 0;
CREATE TABLE `authors` (
  `id` int NOT NULL AUTO_INCREMENT,
  `name` varchar(40) NOT NULL COMMENT 'As printed',
  `country` char(2) NOT NULL DEFAULT 'NO',
  `karma` tinyint unsigned NOT NULL DEFAULT '3',
  `active` tinyint(1) NOT NULL DEFAULT '1',
  `balance` decimal(18,2) NOT NULL DEFAULT '1.50',
  `settings` json NOT NULL DEFAULT (_utf8mb4'{"theme":"dark"}'),
  `luck` int NOT NULL DEFAULT (7),
  `bio` longtext,
  `address_street` varchar(255) DEFAULT NULL,
  `address_zip` int DEFAULT NULL,
  `created_at` datetime(3) DEFAULT NULL,
  `updated_at` datetime(3) DEFAULT NULL,
  `deleted_at` datetime(3) DEFAULT NULL,
  `version` int NOT NULL DEFAULT '1',
  `created_by` varchar(255) DEFAULT NULL,
  `updated_by` varchar(255) DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `authors_name_unique` (`name`) COMMENT 'holloway',
  KEY `authors_country_name_index` (`country`,`name`) COMMENT 'holloway',
  KEY `authors_bio_index` (`bio`(20)) COMMENT 'holloway',
  KEY `ranked` (`karma`) COMMENT 'holloway',
  FULLTEXT KEY `bios` (`bio`) COMMENT 'holloway'
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci COMMENT='Who writes';
INSERT INTO `authors` VALUES
(1,'Ada','NO',200,1,1.50,'{\"theme\": \"dark\"}',7,'Counts','High St',12,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',NULL,2,'importer','importer'),
(2,'Bo','NO',3,1,1.50,'{\"theme\": \"dark\"}',7,NULL,NULL,NULL,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',NULL,1,'importer',NULL),
(3,'Cy','NO',3,1,1.50,'{\"theme\": \"dark\"}',7,NULL,NULL,NULL,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',NULL,1,'importer',NULL),
(4,'Di','NO',3,1,1.50,'{\"theme\": \"dark\"}',7,NULL,NULL,NULL,'2026-03-01 09:30:00.123','2026-03-01 09:30:00.123','2026-03-01 09:30:00.123',2,'importer','importer');
CREATE TABLE `by_hand` (
  `id` int NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `by_hand` VALUES
(10);
CREATE TABLE `comments` (
  `id` int NOT NULL AUTO_INCREMENT,
  `subject_type` varchar(255) NOT NULL,
  `subject_id` int NOT NULL,
  PRIMARY KEY (`id`),
  KEY `comments_subject_type_subject_id_index` (`subject_type`,`subject_id`) COMMENT 'holloway'
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `comments` VALUES
(2,'author',1),
(1,'post',1);
CREATE TABLE `document_ids` (
  `uid` bigint NOT NULL DEFAULT '0',
  PRIMARY KEY (`uid`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `document_ids` VALUES
(3);
CREATE TABLE `holloway_migrations` (
  `name` varchar(255) COLLATE utf8mb4_bin NOT NULL,
  `position` int NOT NULL,
  `applied_at` datetime(3) NOT NULL,
  PRIMARY KEY (`name`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_bin;
INSERT INTO `holloway_migrations` VALUES
('10_late',3,'2026-12-24 23:31:33.504'),
('1_table',1,'2026-12-24 23:31:33.462'),
('2_index',4,'2026-12-24 23:31:33.558'),
('3_lost',2,'2026-12-24 23:31:33.479');
CREATE TABLE `invoices` (
  `id` bigint NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `invoices` VALUES
(1),
(2);
CREATE TABLE `invoices_seq` (
  `id` bigint NOT NULL DEFAULT '0',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `invoices_seq` VALUES
(3);
CREATE TABLE `posts` (
  `id` int NOT NULL AUTO_INCREMENT,
  `author_id` int NOT NULL,
  `slug` varchar(255) NOT NULL,
  `stars` tinyint NOT NULL,
  PRIMARY KEY (`id`),
  KEY `posts_slug_index` (`slug`) COMMENT 'holloway',
  KEY `posts_author_id_index` (`author_id`) COMMENT 'holloway',
  KEY `stars_by_hand` (`stars`),
  CONSTRAINT `posts_author_id_holloway_fk` FOREIGN KEY (`author_id`) REFERENCES `authors` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=4 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `posts` VALUES
(1,1,'a',5),
(2,1,'b',5),
(3,2,'c',-1);
CREATE TABLE `posts_tags` (
  `post_id` int NOT NULL,
  `tag_id` char(36) NOT NULL,
  `weight` int NOT NULL DEFAULT '1',
  PRIMARY KEY (`post_id`,`tag_id`),
  KEY `posts_tags_tag_id_index` (`tag_id`) COMMENT 'holloway',
  CONSTRAINT `posts_tags_post_id_holloway_fk` FOREIGN KEY (`post_id`) REFERENCES `posts` (`id`) ON DELETE CASCADE,
  CONSTRAINT `posts_tags_tag_id_holloway_fk` FOREIGN KEY (`tag_id`) REFERENCES `tags` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `posts_tags` VALUES
(1,'123e4567-e89b-42d3-a456-426614174000',1);
CREATE TABLE `prices` (
  `id` int NOT NULL AUTO_INCREMENT,
  `amount` varchar(255) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `prices` VALUES
(1,'1.5'),
(2,'20');
CREATE TABLE `receipts` (
  `id` int NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `receipts` VALUES
(1),
(2);
CREATE TABLE `samples` (
  `id` int NOT NULL AUTO_INCREMENT,
  `string` varchar(20) DEFAULT NULL,
  `fixed_string` char(6) DEFAULT NULL,
  `text` longtext,
  `uuid` char(36) DEFAULT NULL,
  `choice` varchar(255) DEFAULT NULL,
  `integer` int DEFAULT NULL,
  `unsigned` int unsigned DEFAULT NULL,
  `smallint` smallint DEFAULT NULL,
  `tinyint` tinyint DEFAULT NULL,
  `bigint` bigint DEFAULT NULL,
  `bigint_as_string` bigint DEFAULT NULL,
  `bigint_as_number` bigint DEFAULT NULL,
  `double` double DEFAULT NULL,
  `float` double DEFAULT NULL,
  `decimal` decimal(18,2) DEFAULT NULL,
  `wide_decimal` decimal(38,10) DEFAULT NULL,
  `whole_decimal` decimal(30,0) DEFAULT NULL,
  `boolean` tinyint(1) DEFAULT NULL,
  `date` date DEFAULT NULL,
  `time` time DEFAULT NULL,
  `date_time` datetime(3) DEFAULT NULL,
  `zoned_date_time` datetime(3) DEFAULT NULL,
  `date_time_tz` datetime(3) DEFAULT NULL,
  `unix_time` bigint DEFAULT NULL,
  `binary` varbinary(16) DEFAULT NULL,
  `fixed_binary` binary(4) DEFAULT NULL,
  `blob` longblob,
  `json` json DEFAULT NULL,
  `simple_array` longtext,
  `integers` longtext,
  `doubles` longtext,
  `instants` longtext,
  `booleans` longtext,
  `cents` bigint DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=5 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `samples` VALUES
(1,'it\'s \"é😀\" \\ %','ab','two\nlines;	and a tab','123e4567-e89b-42d3-a456-426614174000','a',-2147483648,4294967295,-32768,127,-9223372036854775808,9007199254740993,9007199254740991,0.30000000000000004,0.3333333333333333,9999999999999999.99,1234567890123456789012345678.0123456789,100000000000000000000000000001,1,'0001-01-01','23:59:59','2024-03-10 02:30:05.120','2024-03-01 10:30:05.120','2024-11-03 06:30:00.001',1709285405,0x00FF275C,0x00000000,0x000A0D1AC8,'{\"a\": [1, null, {\"b\": \"é\\\"\\\\\"}], \"c\": 0.5}',',a,b c,',',1,-2,',',0.1,1e+21,',',2024-03-01 09:30:05.120,',',1,0,',1152921504606846976),
(2,'','abcdef','NULL','00000000-0000-0000-0000-000000000000','it\'s',0,0,32767,-128,9223372036854775807,-1,-5,-1.5e300,0.00000000025,-0.05,9.0000000000,0,0,'9999-12-31','00:00:00','1000-01-01 00:00:00.000','2024-07-02 01:00:00.000','1969-12-31 23:59:59.999',-315619200,'',0x01020300,'','\"12\"','','','','','',-1),
(3,'007','1e3','z','ffffffff-ffff-4fff-bfff-ffffffffffff','1',2147483647,7,1,1,9007199254740993,10,0,3,-1,10.00,-0.0000000001,-7,1,'2024-02-29','09:30:00','9999-12-31 23:59:59.999','2000-01-01 00:30:00.000','2024-11-03 06:30:00.000',4102444800,0x01,0xFFFFFFFF,0x61,'[]',',1,',',0,',',-3,',',1970-01-01 00:00:00.000,1970-01-01 00:00:00.001,',',0,',0),
(4,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
CREATE TABLE `seats` (
  `row` varchar(2) NOT NULL,
  `place` int NOT NULL,
  PRIMARY KEY (`row`,`place`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `seats` VALUES
('A',2),
('A',10),
('B',1);
CREATE TABLE `tags` (
  `id` char(36) NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `tags` VALUES
('123e4567-e89b-42d3-a456-426614174000','sql');
CREATE TABLE `tasks` (
  `id` int NOT NULL AUTO_INCREMENT,
  `kind` varchar(255) NOT NULL,
  `words` int DEFAULT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4 COLLATE=utf8mb4_0900_ai_ci;
INSERT INTO `tasks` VALUES
(1,'task',NULL),
(2,'review',500);
