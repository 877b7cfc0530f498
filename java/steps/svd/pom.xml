<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dsvd</groupId>
    <artifactId>dsvd-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>dsvd-svd</artifactId>
  <description>The svd, plan, project and doctor commands.</description>

  <dependencies>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-cli</artifactId>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-job</artifactId>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-validator</artifactId>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-matrix</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
        <executions>
          <execution>
            <id>openblas</id>
            <phase>package</phase>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
