testthat::test_check("ballast")
