// VS Code is slow to start, so the suites are one test file and share it.
import './package';
import './first-use';
import './example';
import './fixing';
import './debugging';
import './other-extensions';
import './reports';
import './decoding';
