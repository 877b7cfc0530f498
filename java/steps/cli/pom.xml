<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dsvd</groupId>
    <artifactId>dsvd-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>dsvd-cli</artifactId>
  <description>What the command lines of all steps share.</description>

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
      <groupId>dsvd</groupId>
      <artifactId>dsvd-matrix</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>info.picocli</groupId>
      <artifactId>picocli</artifactId>
    </dependency>
  </dependencies>
</project>
