<?xml version="1.0" encoding="UTF-8"?>
<!-- A sealed-bid auction: a lot is offered, bidden for, and then either sold or withdrawn. -->
<organisational-specification id="auction" os-version="1.1" xmlns="http://moise.sourceforge.net/os">

  <structural-specification>
    <role-definitions>
      <role id="auctioneer"/>
      <role id="cashier"/>
      <role id="bidder"/>
    </role-definitions>

    <group-specification id="auction_house">
      <roles>
        <role id="auctioneer" min="1" max="1"/>
        <role id="cashier" min="1" max="1"/>
        <role id="bidder" min="2"/>
      </roles>
      <links>
        <link from="auctioneer" to="bidder" type="communication" bi-dir="true"/>
      </links>
      <!-- The auctioneer may also keep the till, but neither may bid. -->
      <formation-constraints>
        <compatibility from="auctioneer" to="cashier" bi-dir="true"/>
      </formation-constraints>
    </group-specification>
  </structural-specification>

  <functional-specification>
    <scheme id="sale">
      <goal id="lot_closed">
        <plan operator="sequence">
          <goal id="offer" ttf="10 minutes" ds="describe the lot and open the bidding">
            <argument id="item"/>
          </goal>
          <!-- Two bids are enough to go on, however many bidders take part. -->
          <goal id="bid" min="2" ttf="5 minutes" ds="hand in a sealed bid"/>
          <goal id="outcome">
            <plan operator="choice">
              <goal id="sold">
                <plan operator="sequence">
                  <goal id="award" ttf="5 minutes" ds="name the winner and the price">
                    <argument id="winner"/>
                    <argument id="price"/>
                  </goal>
                  <goal id="collect" ttf="3 days" ds="collect the payment"/>
                </plan>
              </goal>
              <goal id="withdraw" ttf="5 minutes" ds="withdraw the lot"/>
            </plan>
          </goal>
        </plan>
      </goal>

      <mission id="conduct" min="1" max="1">
        <goal id="offer"/>
        <goal id="award"/>
        <goal id="withdraw"/>
      </mission>
      <mission id="compete" min="2"><goal id="bid"/></mission>
      <mission id="settle" min="1" max="1"><goal id="collect"/></mission>
    </scheme>
  </functional-specification>

  <normative-specification>
    <norm id="auctioneer_conducts" type="obligation" role="auctioneer" mission="conduct" time-constraint="1 hour"/>
    <norm id="cashier_settles" type="obligation" role="cashier" mission="settle" time-constraint="1 hour"/>
    <norm id="bidders_may_compete" type="permission" role="bidder" mission="compete"/>
  </normative-specification>
</organisational-specification>
