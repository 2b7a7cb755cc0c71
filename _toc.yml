format: jb-book
root: book/index
parts:
  - caption: The paper at a glance
    chapters:
      - file: book/explorer
      - file: book/00_scorecard
      - file: book/paper_index
  - caption: The paper, section by section
    chapters:
      - file: book/01_introduction
      - file: book/01_queue
      - file: book/02_model
      - file: book/03_theorems
      - file: book/03_kkt
      - file: book/04_algorithm
      - file: book/05_example
      - file: book/06_sensitivity
      - file: book/07_discussion
  - caption: Checking the paper’s claims
    chapters:
      - file: book/08_printed_numbers
      - file: book/09_conjecture
      - file: book/10_worth
  - caption: Simulating the contract
    chapters:
      - file: book/11_watching
      - file: book/12_simulated_table
      - file: book/13_experience
  - caption: Other promises, markets and servers
    chapters:
      - file: book/14_percentiles
      - file: book/15_demand
      - file: book/16_servers
      - file: book/17_classes
  - caption: Pricing a facility from its log
    chapters:
      - file: book/18_depot
      - file: book/19_rushes
      - file: book/20_guard
  - caption: Other ways to price and to serve
    chapters:
      - file: book/21_honest
      - file: book/22_longer
      - file: book/23_interruptions
      - file: book/24_equilibrium
      - file: book/25_dynamic_prices
  - caption: Manual and reference
    chapters:
      - file: book/getting_started
      - file: book/command_line
      - file: book/notation
      - file: book/api
      - file: book/methods
      - file: book/architecture
      - file: book/derivations
      - file: book/cite
      - file: book/bibliography
