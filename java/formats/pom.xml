<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dsvd</groupId>
    <artifactId>dsvd-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>dsvd-formats</artifactId>
  <description>Users' files: one reader or writer a format.</description>

  <properties>
    <test.jvm.options>${test.jvm.quick}</test.jvm.options>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-cloud</artifactId>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-matrix</artifactId>
    </dependency>
    <dependency>
      <groupId>io.jhdf</groupId>
      <artifactId>jhdf</artifactId>
      <version>0.13.0</version>
    </dependency>
    <dependency>
      <groupId>com.ning</groupId>
      <artifactId>compress-lzf</artifactId>
      <version>1.2.0</version>
    </dependency>
    <dependency>
      <groupId>us.hebi.matlab.mat</groupId>
      <artifactId>mfl-core</artifactId>
      <version>0.5.15</version>
    </dependency>
    <dependency>
      <groupId>org.apache.commons</groupId>
      <artifactId>commons-compress</artifactId>
      <version>1.28.0</version>
    </dependency>
    <dependency>
      <groupId>org.dhatim</groupId>
      <artifactId>fastexcel-reader</artifactId>
      <version>0.20.2</version>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-matrix</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
