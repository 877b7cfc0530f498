<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dsvd</groupId>
    <artifactId>dsvd-parent</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>dsvd-compute</artifactId>
  <description>The Device and Communicator interfaces; CPU kernels, LAPACK and MPI.</description>

  <dependencies>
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
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>test-jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
